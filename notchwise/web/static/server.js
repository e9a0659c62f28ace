// The two things that the page asks of the server.

export const SERVER_GONE = "the server does not answer; start `notchwise serve` again, and reload this page";

async function post(path, body, signal) {
  const response = await fetch(path, { method: "POST", body, signal }).catch((error) => {
    throw signal?.aborted ? error : new Error(SERVER_GONE);
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

// Gives the token by which jobs refer to the file.
export const upload = async (file) => (await post("upload", file)).text();

// Calls `receive` with each message, and never once `signal` has aborted the job.
export async function job(request, receive, signal) {
  try {
    const response = await post("job", JSON.stringify(request), signal);
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    const read = () => reader.read().catch(() => Promise.reject(new Error(SERVER_GONE)));
    let unfinished = "";
    for (let piece = await read(); !piece.done; piece = await read()) {
      const lines = (unfinished + piece.value).split("\n");
      unfinished = lines.pop();
      for (const line of lines) if (!signal?.aborted) receive(JSON.parse(line));
    }
  } catch (error) {
    if (!signal?.aborted) receive({ faults: [{ key: null, text: error.message }] });
  }
}

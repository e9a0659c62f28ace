// Elements are built from text nodes, so that a user's words never become markup.

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

// An attribute that is a function listens for the event of that name.
export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (label, click, attributes = {}) => html("button", { type: "button", click, ...attributes }, label);

// A line about a file or the server, which is no part of a result.
export function notify(text) {
  byId("notice").replaceChildren(html("span", {}, text), button("Close", () => notify("")));
  byId("notice").hidden = !text;
}

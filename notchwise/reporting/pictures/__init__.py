"""Pictures of the stress and of the life on a part. They need no display and no GL.

Each is first worked out as a scene, which is plain data, and then drawn. The modules that draw import no solver and
nothing of the pipeline, so that a second process starts on them quickly.
"""

from typing import TYPE_CHECKING

from notchwise.core.lazy_imports import lazy_getattr

if TYPE_CHECKING:
    from notchwise.reporting.pictures.stress import save_field_picture

__all__ = ["save_field_picture"]

__getattr__ = lazy_getattr(__name__, {"reporting.pictures.stress": ("save_field_picture",)})

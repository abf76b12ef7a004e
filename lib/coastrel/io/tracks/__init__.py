"""Best tracks of storms."""

from coastrel.io.tracks.reader import list_storms, read_track

__all__ = ["list_storms", "read_track"]

"""Best tracks of storms."""

from coastrel.io.tracks.reader import list_storms, read_track, tracks_near

__all__ = ["list_storms", "read_track", "tracks_near"]

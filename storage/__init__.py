"""Sessions, journals and outside formats. No Qt."""

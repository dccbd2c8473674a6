"""The File menu's work: opening, importing, saving and exporting."""

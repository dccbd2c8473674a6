"""The ERP while it is being recorded."""

from processing.evoked.live.erp import LiveErp

__all__ = ["LiveErp"]

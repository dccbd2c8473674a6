"""The functions of Wearable Sensing's libDSI that WetDry uses."""

import sys
from ctypes import CFUNCTYPE, c_char_p, c_double, c_int, c_uint, c_void_p
from typing import Any

from devices.native_library import Signatures, load_library
from processing.errors import DeviceError

SampleCallback = CFUNCTYPE(None, c_void_p, c_double, c_void_p)
MessageCallback = CFUNCTYPE(c_int, c_char_p, c_int)

_USUAL_NAMES = {
    "win32": ("libDSI-Windows-x86_64.dll", "libDSI.dll", "DSI.dll"),
    "darwin": ("libDSI-Darwin-arm64.dylib", "libDSI-Darwin-x86_64.dylib", "libDSI.dylib"),
}.get(sys.platform, ("libDSI-Linux-x86_64.so", "libDSI.so"))
_ADVICE = (
    "Get the DSI API from Wearable Sensing, and choose its libDSI file in this device's settings, or write "
    "dsi:PORT?library=FILE. The dsi-streamer driver needs no library."
)

# Each takes its object first, then these: the result, and any further arguments.
_METHODS: dict[str, tuple[Any, ...]] = {
    "Headset_Delete": (None,),
    "Headset_Connect": (None, c_char_p),
    "Headset_IsConnected": (c_int,),
    "Headset_SetMessageCallback": (None, MessageCallback),
    "Headset_SetSampleCallback": (None, SampleCallback, c_void_p),
    "Headset_SetVerbosity": (None, c_int),
    "Headset_ChooseChannels": (None, c_char_p, c_char_p, c_int),
    "Headset_ConfigureADC": (None, c_uint, c_uint),
    "Headset_StartDataAcquisition": (None,),
    "Headset_StopDataAcquisition": (None,),
    "Headset_Idle": (None, c_double),
    "Headset_StartImpedanceDriver": (None,),
    "Headset_StopImpedanceDriver": (None,),
    "Headset_StartAnalogReset": (None,),
    "Headset_SendBatteryQuery": (None,),
    "Headset_GetBatteryLevel": (c_double, c_int),
    "Headset_GetNumberOfChannels": (c_int,),
    "Headset_GetChannelByIndex": (c_void_p, c_uint),
    "Headset_GetNumberOfSources": (c_int,),
    "Headset_GetSourceByIndex": (c_void_p, c_uint),
    "Headset_GetSamplingRate": (c_double,),
    "Headset_GetSerialNumber": (c_uint,),
    "Headset_GetHardwareModel": (c_char_p,),
    "Headset_GetReferenceString": (c_char_p,),
    "Headset_GetImpedanceCMF": (c_double,),
    "Channel_GetName": (c_char_p,),
    "Channel_GetSignal": (c_double,),
    "Channel_IsTrigger": (c_int,),
    "Source_GetName": (c_char_p,),
    "Source_GetImpedanceEEG": (c_double,),
    "Source_IsReferentialEEG": (c_int,),
    "Source_IsFactoryReference": (c_int,),
}
_SIGNATURES: Signatures = {
    "DSI_ClearError": (c_char_p,),
    "DSI_GetAPIVersion": (c_char_p,),
    "DSI_Headset_New": (c_void_p, c_char_p),
    **{f"DSI_{name}": (result, c_void_p, *others) for name, (result, *others) in _METHODS.items()},
}


class DsiLibrary:
    def __init__(self, chosen_file: str) -> None:
        self._library = load_library(chosen_file, _USUAL_NAMES, _SIGNATURES, _ADVICE)
        self.signal = self._library.DSI_Channel_GetSignal
        """Unchecked, for use in the sample callback. Its errors surface when `Idle` returns."""

    def call(self, name: str, *arguments: Any) -> Any:
        """`name` is without `DSI_`. Text goes in and comes out as str."""
        function = getattr(self._library, f"DSI_{name}")
        result = function(*(a.encode() if isinstance(a, str) else a for a in arguments))
        if error := self._library.DSI_ClearError():
            raise DeviceError(
                f"libDSI reports: {error.decode(errors='replace').strip().rstrip('.')}. Check that the "
                "headset is on and paired, that DSI-Streamer is closed, and this device's port and settings."
            )
        return (result or b"").decode(errors="replace") if function.restype is c_char_p else result

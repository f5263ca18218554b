"""`woodshed devices`."""


def devices() -> None:
    """List the sound devices."""
    from tutor_app.realtime.devices.portaudio import PortAudioCard

    found = PortAudioCard().devices()
    if not found:
        print("No sound devices were found; 'woodshed demo' works without any.")
        return
    for title, is_input in (("Inputs", True), ("Outputs", False)):
        print(f"{title}:")
        for device in found:
            channels = device.inputs if is_input else min(device.outputs, 2)
            default = device.is_default_input if is_input else device.is_default_output
            count = "" if device.inputs_are_claimed else f"{channels} ch, "
            if channels:
                details = f"{device.id.host_api}, {count}{device.rate} Hz"
                print(f"  {device.id.name}  ({details}){'  default' * default}")

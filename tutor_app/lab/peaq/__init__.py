"""Basic PEAQ (ITU-R BS.1387) for mono signals at 48 kHz, heard at 92 dB SPL full scale.

Where the standard can be read in two ways this follows GstPEAQ 0.6.1, with which it agrees. Like
GstPEAQ, it makes no claim to conform to the standard. Start at `grade`.
"""

"""FIX's tag=value encoding, the same in every version: frames, fields and timestamps."""

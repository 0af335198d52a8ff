"""Which components earn their keep: `changes` to make, `designs` to run, `effects` to read off."""

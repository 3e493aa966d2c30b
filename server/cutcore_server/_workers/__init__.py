"""Where solves run: `interface` says what a back end provides; `local` and `cluster` are back ends."""

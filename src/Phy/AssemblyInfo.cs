// Scratch on the stack is always written before it is read, and clearing it would cost as much as some kernels do.
[module: SkipLocalsInit]

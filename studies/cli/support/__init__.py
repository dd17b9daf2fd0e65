"""What the commands share: flags in `options` and `data_options`, printing in `terminal`, and progress and stopping."""

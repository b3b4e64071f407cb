"""Speed and memory measurements. Run them with `make benchmark`, on an idle machine."""

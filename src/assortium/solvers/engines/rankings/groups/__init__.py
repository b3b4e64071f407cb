"""A few products from very many: branch on groups of look-alikes, and not on single products."""

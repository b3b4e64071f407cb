"""Offer the k dearest products, for the best k. With no size limit, that is optimal for an MNL."""


def solve(instance, max_size=None, size=None):
    products = instance.products
    dearest = [products.names[place] for place in (-products.revenue).argsort(kind="stable")]
    sizes = [size] if size else range((max_size or len(dearest)) + 1)
    return max((dearest[:k] for k in sizes), key=lambda each: instance.evaluate(each).revenue)

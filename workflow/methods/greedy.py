"""Add the product that raises revenue most, for as long as one does or more are required."""


def solve(instance, max_size=None, size=None):
    offered, revenue, left = [], 0.0, list(instance.products.names)
    while left and len(offered) != (size or max_size):
        earned = {name: instance.evaluate([*offered, name]).revenue for name in left}
        best = max(earned, key=earned.get)
        if earned[best] <= revenue and not size:
            break
        offered.append(best)
        left.remove(best)
        revenue = earned[best]
    return offered

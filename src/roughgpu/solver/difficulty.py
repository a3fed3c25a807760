import numpy as np, os
def doubts(flow):
    return np.full(len(flow), float(os.environ.get("DOUBT", 1)))

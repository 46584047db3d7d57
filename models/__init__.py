"""The test problems of the four papers behind galbb, as Pyomo models."""

from models import adjiman1998, birgin2007, birgin2012, pedamallu

# File stem -> function that builds the model.
MODELS = birgin2007.MODELS | birgin2012.MODELS | adjiman1998.MODELS | pedamallu.MODELS

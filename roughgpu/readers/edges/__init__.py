"""Edge conditions: from a solver's file to each side's velocity along its wall."""

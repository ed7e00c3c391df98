"""What every layer shares: checks, storage, and the base Result and Monitor."""

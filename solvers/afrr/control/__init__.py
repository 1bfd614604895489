"""The local controller: providers' requests, their tolerance band, and what they delivered."""

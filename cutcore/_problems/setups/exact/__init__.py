"""The methods that prove how few settings an order needs."""

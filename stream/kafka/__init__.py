"""Kafka: Faust consumes, and kafka-python manages the topics and produces. No state is kept here."""

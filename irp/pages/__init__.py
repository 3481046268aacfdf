"""What a lesson's page is, wherever it is served: the list of lessons, cards, template and scripts."""

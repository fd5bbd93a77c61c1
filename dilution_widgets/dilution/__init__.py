"""The model of a dilution experiment: priors, criteria, costs, designs and estimates."""

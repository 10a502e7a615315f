"""The one scale that every layer is rated on."""

#: In rising order after the first, which is no rating at all and never means safe.
RATINGS = ("not_assessed", "very_low", "low", "high", "very_high")
NOT_ASSESSED, VERY_LOW, LOW, HIGH, VERY_HIGH = range(len(RATINGS))

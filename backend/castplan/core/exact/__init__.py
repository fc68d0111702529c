"""Small parts of a network, worked out exactly instead of sampled.

A *part* is a group of people at risk who are joined to each other, with the arcs into them.
Expected infections add up over parts, even where one candidate has contacts in several.
"""

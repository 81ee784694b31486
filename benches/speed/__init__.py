"""python -m benches.speed"""

include: [water]
limits:
  - {sum: shelf, max: 6}

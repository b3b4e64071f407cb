# A made-up study of backpacks. A level's revenue is what it adds to the margin.
attributes:
  size: [{name: small}, {name: large, column: large, revenue: -6}]
  fabric: [{name: nylon}, {name: canvas, column: canvas, revenue: -4}]
  pocket: [{name: plain}, {name: laptop, column: laptop, revenue: -5}]
  price:
    - {name: p40, column: price, times: 40, revenue: 20}
    - {name: p55, column: price, times: 55, revenue: 35}
    - {name: p70, column: price, times: 70, revenue: 50}
no_purchase: none

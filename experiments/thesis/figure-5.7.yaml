# Figure 5.7: strong scaling of each algorithm at its best c, for n = 65,536 and 1% nonzeros.
# A rank stands for 12 cores, so 32 to 1,024 ranks are the thesis's 384 to 12,288 cores.
format: 1
on: sim:edison.xml
skeleton: true
machine: edison
tune:
  - kernel: spmm
    keys: {rows: 65536, density: 0.01, cols: 65536, algorithm: summa}
    ranks: "32:1024"
    exhaustive: true
  - kernel: spmm
    keys: {rows: 65536, density: 0.01, cols: 65536, algorithm: col-a, c: [8, 32], overlap: off}
    ranks: "32:1024"
    exhaustive: true
  - kernel: spmm
    keys: {rows: 65536, density: 0.01, cols: 65536, algorithm: [col-abc, inner-abc], c: [2, 4], overlap: off}
    ranks: "32:1024"
    exhaustive: true
    scaling: figure-5.7.png

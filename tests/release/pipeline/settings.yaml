# Every key that 0.1.0 documents, on a small scale. results.zip is what 0.1.0 wrote from it.
version: 1
seed: 3
source: bundled
mirror: null
results: results
only: [soybean-small, zoo, iris, drinks]
methods: [ksigcat, entropy, dv, kmodes, hd-ndw]
chunks: 1
performance: {runs: 3}
pvalues: {observed_runs: 4, groups: 3, tables: 5}
cluster_number: {observed_runs: 4, groups: 3, tables: 3, k_max: 5}
defaults: {resamples: 19}
numerical: {runs: 2}
calibration: {null_tables: 2, power_tables: 1, recovery_tables: 1, chunks: 1}
datasets:
  zoo: {chunks: 2, k_max: 8}
  drinks:
    kind: categorical
    abbreviation: Dr
    path: drinks.csv
    header_rows: 1
    skip_rows: 1
    delimiter: ";"
    encoding: utf-8
    decimal: ","
    missing: ["-"]
    case: keep
    names: [id, drink, sport, code, height, segment]
    rows: 36
    label: segment
    drop: [1]
    letters: [code]
    bins: {height: 10}

"""Writes iris.csv from the copy that ships with scikit-learn."""

import csv
from pathlib import Path

from sklearn.datasets import load_iris


def main() -> None:
    iris = load_iris()
    with open(Path(__file__).with_name("iris.csv"), "w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["species", "sepal_length", "sepal_width", "petal_length", "petal_width"])
        for measurements, species in zip(iris.data, iris.target, strict=True):
            writer.writerow([iris.target_names[species], *measurements])


if __name__ == "__main__":
    main()

#!/bin/sh
# Takes a shelf drawn in OpenSCAD, gives it a fifth board, and plans what to buy and how to cut it.
set -eu
here=$(dirname "$0")
out=${1:?usage: $0 OUTPUT_FOLDER}
mkdir -p "$out"

dexel render "$here/shelf.scad" -D shelves=5 -o "$out/shelf.png"
dexel plan "$here/shelf.scad" -D shelves=5 --stock "$here/../plan/stock.csv" -o "$out/shelf"

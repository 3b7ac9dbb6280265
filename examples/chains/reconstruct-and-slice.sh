#!/bin/sh
# Turns a STEP part into a program, widens its base from 60 to 80 mm, and makes a printer's job.
set -eu
here=$(dirname "$0")
out=${1:?usage: $0 OUTPUT_FOLDER}
mkdir -p "$out"

# The part to start from. A STEP file holds faces, and nothing of how they were made.
dexel replay "$here/../sequences/bracket.json" -o "$out/part.step"

dexel reconstruct "$out/part.step" -o "$out/part.scad" --report "$out/part.html"
dexel render "$out/part.scad" -D extrude1_width=80 -o "$out/wider.png"
dexel slice "$out/part.scad" -D extrude1_width=80 --printer sl1s -o "$out/wider.sl1"

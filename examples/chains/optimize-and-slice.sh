#!/bin/sh
# Finds the stiffest bracket for a load, and makes a printer's job of it.
set -eu
here=$(dirname "$0")
out=${1:?usage: $0 OUTPUT_FOLDER}
mkdir -p "$out"

dexel optimize "$here/bracket.json" -o "$out/bracket" --depth 3
dexel render "$out/bracket/design.scad" -o "$out/bracket.png"
dexel slice "$out/bracket/design.scad" --printer sl1s --check -o "$out/bracket.sl1"

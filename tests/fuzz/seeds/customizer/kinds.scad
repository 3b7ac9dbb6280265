include <gears.scad>
/* [Size] */
// Across the flats
width = 12.5; // [5:0.5:40]
corner = [1, 2, 3]; // [10]
finish = "matt \"A\""; // [matt:Dull, gloss]
teeth = 20; // [10:Few, 20:Many]
solid = true;
/* [Hidden] */
gap = 0.2; // 0.1
module part() { cube(width); }

// A planetary gearbox with herringbone teeth. `dexel view` shows the values below as sliders.

/* [Gears] */
// Turn of the sun gear, in degrees
turn = 0; // [0:360]
// Width of the teeth, in mm
width = 16; // [8:30]
// Slant of the teeth, in degrees
helix = 28; // [0:40]

/* [Housing] */
// Degrees of the ring that are cut away
opening = 110; // [0:5:170]
carrier = true;

/* [Hidden] */
$fn = 96;
tooth = 1.6;  // The module
sun = 16;
planet = 14;
ring = sun + 2 * planet;
planets = 5;
orbit = tooth * (sun + planet) / 2;
outside = tooth * ring / 2 + 7;

function polar(radius, angle) = radius * [cos(angle), sin(angle)];
function involute(base, radius) = let (a = acos(min(base / radius, 1))) tan(a) * 180 / PI - a;

// `play` thins each tooth; `tip` and `root` are in modules from the pitch circle.
module outline(teeth, play, tip, root) {
  pitch = tooth * teeth / 2;
  base = pitch * cos(22);
  radii = [for (i = [0:6]) pitch + tooth * (-root + (tip + root) * i / 6)];
  function half(r) = (90 - play) / teeth + involute(base, pitch) - involute(base, r);
  polygon([for (t = [0:teeth - 1], side = [-1, 1], i = [0:6])
    let (r = radii[side < 0 ? i : 6 - i]) polar(r, 360 * t / teeth + side * half(r))]);
}

module gear(teeth, hand, play = 5, tip = 1, root = 1.25) {
  twist = hand * width / 2 * tan(helix) / (tooth * teeth / 2) * 180 / PI;
  for (side = [0, 1])
    mirror([0, 0, side])
      linear_extrude(width / 2, twist = twist, slices = 12) outline(teeth, play, tip, root);
}

module tube(outer, inner, height) {
  difference() {
    cylinder(r = outer, h = height);
    cylinder(r = inner, h = height);
  }
}

module screw(radius) {
  color("#b9c0c9") difference() {
    cylinder(r = radius, h = radius * 0.9);
    translate([0, 0, radius * 0.2]) cylinder(r = radius * 0.6, h = radius, $fn = 6);
  }
}

module around(count, radius) {
  for (i = [0:count - 1]) rotate(360 * i / count) translate([radius, 0, 0]) children();
}

module housing() {
  color("#3f78b5") difference() {
    union() {
      cylinder(r = outside, h = width, center = true, $fn = 240);
      around(10, outside) cylinder(r = 5, h = width, center = true);
    }
    rotate(180 / ring) gear(ring, -1, play = -5, tip = 1.25, root = 1);
    around(10, outside) cylinder(r = 2.2, h = width, center = true);
    around(10, outside) translate([0, 0, width / 2 - 1.5]) cylinder(r = 3.7, h = 1.5);
    if (opening > 0)
      linear_extrude(width, center = true)
        polygon([[0, 0], for (i = [-1:0.5:1]) polar(4 * outside, -72 + i * opening / 2)]);
  }
}

module base() {
  color("#56606d") translate([0, 0, -width / 2 - 4.3]) difference() {
    union() {
      cylinder(r = outside, h = 4, $fn = 240);
      around(10, outside) cylinder(r = 5, h = 4);
    }
    around(10, outside) cylinder(r = 2.2, h = 4);
  }
}

module sun_gear() {
  color("#f2b135") {
    gear(sun, 1);
    difference() {
      cylinder(r = 5, h = width / 2 + 19);
      translate([0, 0, width / 2 + 10]) around(12, 5.2) cylinder(r = 0.9, h = 9, $fn = 24);
      translate([0, 0, width / 2 + 17]) cylinder(r1 = 0, r2 = 2, h = 2);
    }
  }
}

module planet_gear() {
  color("#e8e6df") difference() {
    gear(planet, -1);
    translate([0, 0, width / 2 - 1]) cylinder(r = 7.4, h = 1);
  }
  color("#c4863f") tube(4.6, 2.5, width / 2 + 1);
}

module spider() {
  translate([0, 0, width / 2 + 1]) {
    color("#d9573f") linear_extrude(3) difference() {
      offset(-5) offset(5) {
        circle(10);
        around(planets, orbit) circle(5);
        around(planets, orbit / 2) square([orbit, 5.5], center = true);
      }
      circle(6.5);
      around(planets, 0) hull() for (x = [12, orbit - 7.5]) translate([x, 0]) circle(1.1);
    }
    translate([0, 0, 3]) around(planets, orbit) screw(3.2);
    color("#c4863f") tube(6.5, 5.1, 4);
  }
}

carried = turn * sun / (sun + ring);
housing();
base();
rotate(turn) sun_gear();
for (i = [0:planets - 1]) {
  place = carried + 360 * i / planets;
  rotate(place) translate([orbit, 0, 0])
    rotate((place - turn) * sun / planet + 180 + 180 / planet) planet_gear();
}
if (carrier) rotate(carried) spider();

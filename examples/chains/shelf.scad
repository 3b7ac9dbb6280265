// A shelf unit of 18 mm plywood. Each board is a body of its own, so `dexel plan` finds the joints.
width = 800;
height = 900;
depth = 280;
shelves = 4;

ply = 18;

for (x = [0, width - ply]) translate([x, 0, 0]) cube([ply, depth, height]);

for (i = [0:shelves - 1])
  translate([ply, 0, i * (height - ply) / (shelves - 1)]) cube([width - 2 * ply, depth, ply]);

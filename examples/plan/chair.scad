// A dining chair of 45 x 45 mm lumber with a plywood seat and back. Every board is a body of its own,
// so `dexel plan` can find the joints: dexel plan chair.scad -o chair -D seat_height=430
width = 420;
depth = 420;
seat_height = 450;
back_height = 880;

post = 45;
ply = 12;
frame_top = seat_height - ply;

module board(at, size) translate(at) cube(size);

for (x = [0, width - post]) {
  board([x, 0, 0], [post, post, frame_top]);
  board([x, depth - post, 0], [post, post, back_height]);
  for (z = [150, frame_top - post]) board([x, post, z], [post, depth - 2 * post, post]);
}

for (at = [[0, frame_top], [depth - post, frame_top], [depth - post, back_height]])
  board([post, at[0], at[1] - post], [width - 2 * post, post, post]);

// The seat is notched around the back posts.
translate([0, 0, frame_top]) linear_extrude(ply) polygon([
  [0, 0], [width, 0], [width, depth - post], [width - post, depth - post],
  [width - post, depth], [post, depth], [post, depth - post], [0, depth - post]
]);

board([0, depth - post - ply, back_height - 220], [width, ply, 160]);

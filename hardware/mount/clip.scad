// The headset's case, which clips onto an elastic headband.
// It has no opening for USB, on purpose: with the lid on, it cannot be wired to a computer.
use <stand.scad>

board = [70, 50, 16];  // the stripboard, with the Pico on it
ads_module = [70, 50, 10];  // the largest that fits; measure yours
cell = [62, 34, 5];
band_width = 25;
band_thickness = 2.5;

shell = 2;
rib = 1.5;
shelf_thickness = 1.5;
swelling = 2;  // a pouch cell grows with age, and must never be squeezed
inside = [
    max(board.x, ads_module.x, cell.x) + 6,
    max(board.y, ads_module.y, cell.y) + 2 * rib + 1,
];
outside = inside + [2, 2] * shell;
shelf_at = shell + ads_module.z + board.z + 1;
case_height = shelf_at + shelf_thickness + cell.z + swelling;

module corners() for (x = [-1, 1], y = [-1, 1])
    translate([x * (outside.x / 2 + 0.5), y * (outside.y / 2 + 0.5)]) children();

module outline() {
    square(outside, center = true);
    corners() circle(d = 7, $fn = 20);
}

// The band is pinched through the gap, and then lies between the case and the head.
module wing() difference() {
    translate([-3, -band_width / 2 - 5]) offset(2, $fn = 16) offset(-2) square([14, band_width + 10]);
    translate([3, -band_width / 2 - 0.5]) square([band_thickness + 1, band_width + 1]);
    translate([4, -2]) square([10, 4]);
}

module case() difference() {
    union() {
        linear_extrude(case_height) outline();
        linear_extrude(3) for (turn = [0, 180]) rotate(turn) translate([outside.x / 2, 0]) wing();
    }
    slab(inside.x, inside.y - 2 * rib, case_height, z = shell);
    slab(inside.x, inside.y, case_height, z = shelf_at);
    corners() hole(2.5, 11, z = case_height - 10);
    // The leads and the switch are on the long sides, and the Pico's USB socket faces a short one.
    translate([0, -outside.y / 2]) slab(15, 10, 3.2, z = shelf_at - 10);
    translate([0, outside.y / 2]) slab(12, 10, 4.4, z = shelf_at - 10);
}

// Keeps solder tails away from the cell.
module shelf() difference() {
    slab(inside.x - 0.6, inside.y - 0.6, shelf_thickness);
    translate([inside.x / 2, 0]) slab(12, 10, 4, z = -1);
}

module lid() difference() {
    linear_extrude(shell) outline();
    corners() hole(3.4, shell + 2);
}

module clip_contents(apart = 0.01) {
    color("RoyalBlue") slab(ads_module.x, ads_module.y, ads_module.z, z = shell + 5 * apart);
    color("SeaGreen") slab(board.x, board.y, board.z, z = shell + ads_module.z + 6 * apart);
    color("SlateGray") translate([0, 0, shelf_at + 7 * apart]) shelf();
    color("Goldenrod") slab(cell.x, cell.y, cell.z, z = shelf_at + shelf_thickness + 9 * apart);
    color("DarkGray") translate([0, 0, case_height + 11 * apart]) render() lid();
}

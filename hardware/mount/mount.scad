// Open this file. Choose what to show here, or with: openscad -D 'show="target"' mount.scad
include <stand.scad>
use <clip.scad>

show = "in_line";
// For the check that the far target is in full view.
eye_sinks = eye_may_sink - 0.2;

// Parts to print
if (show == "target") target();
else if (show == "near_post") post(near_post);
else if (show == "far_post") post(far_post);
else if (show == "near_mask") mask(near_window);
else if (show == "far_mask") mask(window);
else if (show == "probe") probe();
else if (show == "tripod_plate") tripod_plate();
else if (show == "clip_case") case();
else if (show == "clip_shelf") shelf();
else if (show == "clip_lid") lid();

// Views
else if (show == "in_line") in_line();
else if (show == "in_line_with_eye") {
    in_line();
    translate([0, 0, sight_height]) {
        color("White") sphere(d = 24, $fn = 32);
        color("Black") translate([8, 0]) sphere(d = 12, $fn = 32);
        color("Crimson") rotate([0, 90]) cylinder(d = 1.5, h = far + depth + 30);
    }
}
else if (show == "side_by_side") side_by_side();
else if (show == "clip") {
    color("DarkGray") render() case();
    clip_contents(apart = 9);
}
else if (show == "small_parts") {
    color("DarkGray") target();
    color("SlateGray") translate([55, 10]) post(near_post);
    color("DimGray") translate([0, -70]) mask(window);
    color("DimGray") translate([52, -70]) mask(near_window);
    color("DarkGray") translate([115, 5]) probe();
    color("SlateGray") translate([125, -65]) tripod_plate();
}

// Checks: each must come out empty.
else if (show == "near_hides_far") intersection() {
    translate([near, 0]) upright(near_post) target();
    rays_to_far(sight_height - eye_sinks);
}
else if (show == "post_binds") intersection() {
    translate([post_behind_face, 0]) post(near_post);
    upright(near_post + 0.01) target();
}
else if (show == "diffuser_or_probe_binds") intersection() {
    target();
    union() {
        // Stretched along the way by which it slides in.
        translate([face / 2, 0])
            slab(sheet + face, sheet, diffuser_thickness + mask_thickness, z = back + cavity + 0.1);
        translate([0, 0, depth + 6.01]) mirror([0, 0, 1]) probe();
    }
}
else if (show == "clip_binds") intersection() {
    case();
    clip_contents();
}

else if (show == "figures") echo(figures = [
    ["near", near], ["far", far], ["focus_step", focus_step], ["pupil", pupil],
    ["half_depth_of_field", half_depth_of_field], ["window", window], ["near_window", near_window],
    ["wall", wall], ["clearance", clearance], ["eye_may_sink", eye_may_sink],
    ["sight_height", sight_height], ["rail_length", rail_length],
    ["viewing_distance", viewing_distance], ["side_by_side_spacing", side_by_side_spacing],
]);
else assert(false, str("There is nothing to show called ", show));

"""Writes the reference values beside this file. Needs GeographicLib's GeodSolve, CartConvert and Planimeter."""
import pathlib
import random
import subprocess

HERE = pathlib.Path(__file__).parent
random.seed(1)


def run(command, rows):
    text = "".join(" ".join(f"{value:.14f}" for value in row) + "\n" for row in rows)
    output = subprocess.run(command, input=text, text=True, capture_output=True, check=True).stdout
    return [[float(value) for value in line.split()] for line in output.splitlines()]


def write(name, header, rows):
    (HERE / name).write_text(header + "\n" + "".join(",".join(map(repr, row)) + "\n" for row in rows))


def place():
    return round(random.uniform(-180, 180), 6), round(random.uniform(-90, 90), 6)


def near(lon, lat, degrees):
    lat += random.uniform(-degrees, degrees)
    return round((lon + random.uniform(-degrees, degrees) + 180) % 360 - 180, 10), round(max(-90, min(90, lat)), 10)


def distances(pairs):
    return [row[2] for row in run(["GeodSolve", "-i", "-E", "-p", "6"], [(a[1], a[0], b[1], b[0]) for a, b in pairs])]


def along(edge, t):
    return tuple(start + (end - start) * t for start, end in zip(*edge))


def nearest(first, second, steps):
    """Samples both edges, then closes in on the best sample."""
    s, t, reach = 0.5, 0.5, 0.5
    for _ in range(14):
        ss, ts = ({min(1, max(0, middle + reach * i / count)) for i in range(-count, count + 1)} for middle, count in ((s, steps), (t, 24)))
        grid = [(i, j) for i in sorted(ss) for j in sorted(ts)]
        best, (s, t) = min(zip(distances([(along(first, i), along(second, j)) for i, j in grid]), grid))
        reach /= 4
    return best


pairs = [(place(), place()) for _ in range(60)]
for degrees in (1e-7, 1e-4, 0.01, 0.3, 1, 8):
    for lon, lat in [place() for _ in range(15)] + [(179.99999, 10), (30, 89.99), (-20, -90), (5, 0), (5, 1e-9), (5, 0.2)]:
        pairs += [((lon, lat), near(lon, lat, degrees)), ((lon, lat), near(lon + 180, -lat, degrees))]
pairs += [((0, a), (lon, b)) for lon in (0, 90, 179.3, 179.3965, 179.4, 179.8, 180) for a, b in ((0, 0), (30, -30), (30, 30), (90, -90), (1e-10, 0))]
write("geodesics.csv", "lon1,lat1,lon2,lat2,metres", [(*a, *b, d) for (a, b), d in zip(pairs, distances(pairs))])

places = [(*place(), round(random.uniform(-500, 40000), 2)) for _ in range(30)] + [(180, 90, 0), (-180, 0, 35786000), (0, -90, -10000)]
centred = run(["CartConvert", "-p", "6"], [(lat, lon, height) for lon, lat, height in places])
write("earth-centred.csv", "lon,lat,height,x,y,z", [(*a, *b) for a, b in zip(places, centred)])

rows = []
for length, away in ((0.001, 0.001), (0.1, 0.01), (2, 0.05), (2, 3), (30, 1), (30, 25), (10, 80)):
    for _ in range(6):
        start = (round(random.uniform(-60, 60), 6), round(random.uniform(-88, 88), 6))
        edge = (start, near(*start, length))
        point = near(*along(edge, random.random()), away)
        rows.append((*point, *point, *edge[0], *edge[1], nearest((point, point), edge, 1)))
for first, second in ((((-20, 60), (20, 60)), ((-3, 61), (3, 61.01))), (((10, 70), (50, 80)), ((20, 60), (70, 78))), (((0, 0), (1, 1)), ((40, 30), (50, 10))),
                      (((-10, -85), (80, -86)), ((120, -88), (170, -84))), (((4, 52), (4.01, 52)), ((4.002, 52.001), (4.02, 52.002)))):
    rows.append((*first[0], *first[1], *second[0], *second[1], nearest(first, second, 24)))
write("edge-distances.csv", "lon1,lat1,lon2,lat2,lon3,lat3,lon4,lat4,metres", rows)

rows = []
for size in (0.001, 0.1, 5, 40):
    for _ in range(3):
        start = (round(random.uniform(-100, 100), 6), round(random.uniform(-45, 45), 6))
        corners = [start, near(*start, size), near(*start, size)]
        dense = [along((corners[i], corners[(i + 1) % 3]), step / 20000)[::-1] for i in range(3) for step in range(20000 if size > 1 else 0)]
        dense = dense or [along((corners[i], corners[(i + 1) % 3]), step / 500)[::-1] for i in range(3) for step in range(500)]
        _, perimeter, area = run(["Planimeter", "-E", "-p", "9"], dense)[0]
        rows.append((*corners[0], *corners[1], *corners[2], perimeter, abs(area)))
write("triangles.csv", "lon1,lat1,lon2,lat2,lon3,lat3,metres,square metres", rows)

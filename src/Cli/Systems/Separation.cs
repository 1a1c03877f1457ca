using TopologyDsl.Shapes;

namespace TopologyDsl.Cli;

/// <summary>Tells when two layers lie nowhere near each other, and what the likely cause is.</summary>
internal static class Separation
{
    public static Box Degrees => new(-180, -90, 180, 90);

    /// <returns>Null if they are near enough.</returns>
    public static string? Explain(LayerView first, LayerView second, Space space)
    {
        var (a, b) = (first.Extent, second.Extent);
        if (a.IsEmpty || b.IsEmpty || space == Space.Planar || AreNear(a, b, space))
            return null;

        string cause = (space == Space.Geographic ? CauseOnGlobe(a, b) : CauseOnPlane(first, second, space));
        return $"The layers '{first.Name}' and '{second.Name}' lie nowhere near each other: round {Middle(a)} and {Middle(b)}. {cause}";
    }

    private static string CauseOnGlobe(Box a, Box b)
    {
        if (AreNear(Swapped(a), b, Space.Geographic))
            return "One of them probably has latitude and longitude swapped. Name its columns with --column x=… --column y=….";

        Box[] mirrored =
        [
            new(-a.MaxX, a.MinY, -a.MinX, a.MaxY),
            new(a.MinX, -a.MaxY, a.MaxX, -a.MinY),
            new(-a.MaxX, -a.MaxY, -a.MinX, -a.MinY),
        ];
        return Array.Exists(mirrored, box => AreNear(box, b, Space.Geographic))
            ? "One of them has probably lost the minus sign of west or south."
            : "One of them may be in another coordinate system than it states; give that with --crs LAYER=CODE.";
    }

    private static string CauseOnPlane(LayerView first, LayerView second, Space space)
    {
        var (a, b) = (first.Extent, second.Extent);
        if (Array.Find([first, second], layer => Degrees.Covers(layer.Extent)) is { } small)
            return $"'{small.Name}' seems to be in degrees. If so, say so with --crs {small.Name}=EPSG:4326.";
        if (AreNear(Swapped(a), b, space))
            return "One of them probably has x and y swapped. Name its columns with --column x=… --column y=….";
        return AreNear(InMeters(a), b, space) || AreNear(a, InMeters(b), space)
            ? "One of them is probably in feet and the other in metres. State their systems with --crs LAYER=CODE."
            : "They are probably in different coordinate systems. State them with --crs LAYER=CODE.";
    }

    /// <summary>Far is more than about 200 km, and more than twice the size of the larger.</summary>
    private static bool AreNear(Box a, Box b, Space space)
    {
        double least = space == Space.Geographic ? 2 : 200_000;
        double reach = Math.Max(least, 2 * Math.Max(Math.Max(a.Width, a.Height), Math.Max(b.Width, b.Height)));
        var around = a.Grown(reach, reach);
        return around.Meets(b) || (space == Space.Geographic && (around.Meets(b.Shifted(360)) || around.Meets(b.Shifted(-360))));
    }

    private static Box Swapped(Box box) => new(box.MinY, box.MinX, box.MaxY, box.MaxX);

    private static Box InMeters(Box feet) => new(feet.MinX * 0.3048, feet.MinY * 0.3048, feet.MaxX * 0.3048, feet.MaxY * 0.3048);

    private static string Middle(Box box) => $"({(box.MinX + box.MaxX) / 2:0.##}, {(box.MinY + box.MaxY) / 2:0.##})";
}

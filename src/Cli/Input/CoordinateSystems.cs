using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>Compares the coordinate system that a file states with the space of the rules. Nothing is reprojected.</summary>
internal static partial class CoordinateSystems
{
    /// <summary>What is wrong, or null.</summary>
    public static string? Contradiction(string stated, Space space)
    {
        bool isWkt = stated.Contains('['),
            isFeet = Feet().IsMatch(stated);
        bool isProjected = isWkt ? Projected().IsMatch(stated) : !GeographicCode().IsMatch(stated);
        string name = isWkt ? stated.Split('"').ElementAtOrDefault(1) ?? "unnamed" : stated;
        return space switch
        {
            Space.Geographic when isProjected =>
                $"its coordinates are projected ({name}), but the rules say 'space geographic'. Reproject it to WGS84, or write 'space planar in {(isFeet ? "ft" : "m")}'.",
            Space.PlanarMeters or Space.PlanarFeet when !isProjected && (!isWkt || Geographic().IsMatch(stated)) =>
                $"its coordinates are degrees ({name}), but the rules measure on a plane. Write 'space geographic', or reproject it.",
            Space.PlanarMeters or Space.PlanarFeet when isProjected && isWkt && isFeet != (space == Space.PlanarFeet) =>
                $"its coordinates are in {(isFeet ? "feet" : "metres")} ({name}). Write 'space planar in {(isFeet ? "ft" : "m")}'.",
            _ => null,
        };
    }

    [GeneratedRegex(@"\bPROJ(CS|CRS|ECTEDCRS)\s*\[", RegexOptions.IgnoreCase)]
    private static partial Regex Projected();

    [GeneratedRegex(@"\bGEO(GCS|GCRS|DCRS)\s*\[", RegexOptions.IgnoreCase)]
    private static partial Regex Geographic();

    [GeneratedRegex(@"UNIT\s*\[\s*""[^""]*(foot|feet)", RegexOptions.IgnoreCase)]
    private static partial Regex Feet();

    /// <summary>EPSG keeps its geographic systems in the 4000s, apart from a few recent datums.</summary>
    [GeneratedRegex(@"CRS:?84|EPSG\D+(\d+(\.\d+)+\D+|0/)?(4[0-9]{3}|6318|6668|7844)$", RegexOptions.IgnoreCase)]
    private static partial Regex GeographicCode();
}

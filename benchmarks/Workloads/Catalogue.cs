using NetTopologySuite.Geometries;

namespace TopologyDsl.Benchmarks;

/// <summary>The named workloads. Each is made at a scale, 1 being its full size.</summary>
internal sealed class Catalogue(DataFolder data)
{
    public static readonly Envelope Mainland = new(-125, -66, 24, 50),
        World = new(-180, 180, -60, 75);

    public static string[] Names => ["drift", "coast-drift", "jump", "coast-jump", "city", "near", "sparse", "shapes", "edit"];

    public DataFolder Data => data;

    public Func<double, Workload> this[string name] =>
        scale =>
            name switch
            {
                "drift" => OnCounties(Motion.Drift, scale),
                "jump" => OnCounties(Motion.Jump, scale),
                "sparse" => OnCounties(Motion.Sparse, scale),
                "edit" => OnCounties(Motion.Edit, scale),
                "coast-drift" => new PointsInZones(data.Countries, Swarm.Uniform((int)(1e6 * scale), World), Motion.Drift),
                "coast-jump" => new PointsInZones(data.Countries, Swarm.Uniform((int)(1e6 * scale), World), Motion.Jump),
                "city" => City(scale),
                "near" => new NearPoints(Swarm.Clustered((int)(2e5 * scale), Airports(scale), spreadInMeters: 220)),
                "shapes" => new ShapesInZones(data.Counties, Mainland, (int)(5e4 * scale)),
                _ => throw new ArgumentException($"There is no workload '{name}'.", nameof(name)),
            };

    private PointsInZones OnCounties(Motion motion, double scale) =>
        new(data.Counties, Swarm.Uniform((int)(1e6 * scale), Mainland), motion);

    private PointsInZones City(double scale)
    {
        var (random, centres) = (new Random(3), Airports(scale));
        var fences = Enumerable
            .Range(0, (int)(1e5 * scale))
            .Select(_ => random.Blob(random.PlaceNear(centres, 5000), random.SizeBetween(20, 20_000), vertices: 16));
        return new([.. fences], Swarm.Clustered((int)(1e6 * scale), centres, spreadInMeters: 5000), Motion.Drift);
    }

    /// <summary>
    /// As many centres as keep the crowding the same: past full size, copies of the airports move east and south of the equator.
    /// </summary>
    private Coordinate[] Airports(double scale) =>
        [
            .. Enumerable
                .Range(0, (int)(data.Airports.Length * scale))
                .Select(i => (Airport: data.Airports[i % data.Airports.Length], Copy: i / data.Airports.Length))
                .Select(each => new Coordinate(
                    each.Airport.X + 50 * (each.Copy / 2),
                    each.Copy % 2 == 0 ? each.Airport.Y : -each.Airport.Y
                )),
        ];
}

namespace TopologyDsl.Benchmarks;

/// <summary>One workload done by the product, the faster baseline and, where it applies and is installed, GEOS.</summary>
internal sealed record Comparison(string Workload, Measurement Product, Measurement Baseline, Measurement? Geos)
{
    public double Ratio => Baseline.NsPerUpdate / Product.NsPerUpdate;

    private string RatioText => Ratio.ToString(Ratio < 1 ? "G2" : "F1", null);

    public static Comparison Take(string name, Func<double, Workload> create)
    {
        var product = Measurement.Take(create, workload => workload.CreateProduct());
        var baseline = Enum.GetValues<NtsTree>()
            .Select(tree => Measurement.Take(create, workload => workload.CreateBaseline(tree)))
            .MinBy(run => run.NsPerUpdate)!;
        var geos =
            GeosFences.IsInstalled && create(0.02) is PointsInZones { MovedPoints: null }
                ? Measurement.Take(create, workload => new GeosFences((PointsInZones)workload))
                : null;
        product.DemandEventsOf(baseline, name);
        geos?.DemandEventsOf(baseline, name);
        return new(name, product, baseline, geos);
    }

    public string ToJson() =>
        $$"""{"workload":"{{Workload}}","nsPerUpdate":{{Product.NsPerUpdate:F2}},"baselineNsPerUpdate":{{Baseline.NsPerUpdate:F2}},"ratio":{{RatioText}},"""
        + $$"""
            "bytesPerTick":{{Product.BytesPerTick}},"geosNsPerUpdate":{{Geos?.NsPerUpdate.ToString("F2", null)
                ?? "null"}},"buildSeconds":{{Product.BuildSeconds:F2}},"heldBytes":{{Product.HeldBytes}}}
            """;

    public override string ToString() =>
        $"{Workload,-12} {RatioText,6}x  {Product}; baseline {Baseline.NsPerUpdate:F0} ns"
        + (Geos is null ? "" : $", GEOS {Geos.NsPerUpdate:F0} ns");
}

using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;

namespace TopologyDsl.Benchmarks;

/// <summary>Polygons and lines of 8 vertices, 200 m to 5 km wide. Each tick replaces each by a copy 0.001° away.</summary>
internal sealed class ShapesInZones : Workload
{
    private readonly Random _random = new(1);

    public ShapesInZones(Geometry[] zones, Envelope extent, int count)
    {
        (Zones, Shapes) = (zones, new Geometry[count]);
        for (int i = 0; i < count; i++)
        {
            var blob = _random.Blob(_random.PlaceIn(extent), _random.SizeBetween(200, 5000), vertices: 8);
            Shapes[i] = i % 2 == 0 ? blob : new LineString(blob.Coordinates[..^1]);
        }
    }

    public Geometry[] Zones { get; }

    public Geometry[] Shapes { get; }

    public override int UpdatesPerTick => Shapes.Length;

    public override int TimedTicks => 25;

    public override void Advance()
    {
        foreach (ref var shape in Shapes.AsSpan())
        {
            var (x, y) = _random.Step(0.001);
            shape = AffineTransformation.TranslationInstance(x, y).Transform(shape);
        }
    }

    public override IContender CreateProduct() => new ProductPatches(this);

    public override IContender CreateBaseline(NtsTree tree) => new NtsPatches(this, tree);
}

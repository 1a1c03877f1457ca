using NetTopologySuite.Geometries;
using TopologyDsl.Shapes;

namespace TopologyDsl.Cli;

/// <summary>Brings one file's coordinates into the space of the rules, and notices those that cannot be in the stated system.</summary>
internal sealed class Placement(InputFile file)
{
    /// <summary>In degrees. A national grid is often used well past the area that it was made for.</summary>
    private const double Leeway = 10;

    private const int MostWideFeaturesNamed = 5;

    private readonly CoordinateFrame _frame = file.Inputs.Frame;
    private (string? Stated, LayerView? Layer, bool IsInDegrees) _decidedFor;
    private CoordinateSystem? _system;
    private Box? _areaOfUse;
    private int _wideFeatures;

    /// <summary>That of the latest record.</summary>
    public Transformation Transformation { get; private set; } = Transformation.None;

    public CoordinateSystem? CoordinateSystem => _system;

    /// <param name="layer">The layer that the record is for.</param>
    /// <param name="stated">The system that the file or the geometry states.</param>
    /// <param name="isInDegrees">The place comes from columns of longitudes and latitudes.</param>
    public void Decide(LayerView layer, string? stated, bool isInDegrees)
    {
        if (_decidedFor.Layer == layer && _decidedFor.Stated == stated && _decidedFor.IsInDegrees == isInDegrees)
            return;

        _decidedFor = (stated, layer, isInDegrees);
        _system = SystemOf(layer, stated);
        if (isInDegrees && _system?.IsGeographic != true)
            _system = SystemOfDegrees(layer);
        Transformation = _frame.Into(file.Source.Path, _system);
        _areaOfUse = null;
        if (Transformation.Reprojects)
            _areaOfUse = (file.Space == Space.Geographic ? _system : _frame.Plane)!.AreaOfUse?.Grown(Leeway, Leeway);
    }

    public void Apply(Update update)
    {
        var box = BoxOf(update);
        if (box.IsEmpty)
            return;

        if (!Transformation.IsNone)
            box = Transform(update, box);
        if (
            box.Width > 180
            && file.Space == Space.Geographic
            && HasDoubtfulEdge(update.Geometry!)
            && ++_wideFeatures <= MostWideFeaturesNamed
        )
        {
            file.Warn(
                $"'{update.Key}' has an edge that spans more than 180° of longitude, so it goes the short way, across the antimeridian. "
                    + "To go the long way, add a vertex."
            );
        }

        // Devices with no fix report the origin.
        if (!update.Layer!.Extent.Covers(box) && box.Magnitude != 0)
            update.Layer.Extent = update.Layer.Extent.Union(box);
    }

    private static Box BoxOf(Update update) =>
        update switch
        {
            { Position: var (x, y, _) } => new(x, y, x, y),
            { Geometry.EnvelopeInternal: { IsNull: false } bounds } => new(bounds.MinX, bounds.MinY, bounds.MaxX, bounds.MaxY),
            _ => Box.Empty,
        };

    /// <summary>A short step across the antimeridian is plainly meant.</summary>
    private static bool HasDoubtfulEdge(Geometry geometry) =>
        Geometries
            .ChainsOf(geometry)
            .Select(chain => chain.CoordinateSequence)
            .Any(points =>
                Enumerable
                    .Range(1, Math.Max(0, points.Count - 1))
                    .Any(i => Math.Abs(points.GetX(i) - points.GetX(i - 1)) is > 180 and < 360 - Leeway)
            );

    private static bool Reaches(Box area, Box box) => area.Meets(box) || area.Meets(box.Shifted(360)) || area.Meets(box.Shifted(-360));

    private Box Transform(Update update, Box before)
    {
        string advice = $"--crs {update.Layer!.Name}=";
        if (
            Transformation.Reprojects
            && !_system!.IsGeographic
            && before.Magnitude > 0
            && Separation.Degrees.Covers(before)
            && _system.AreaOfUse?.Meets(before) == true
        )
        {
            throw new BadRecordException(
                $"its coordinates look like degrees, but the file is said to be in {_system.Name}. If they are, add {advice}EPSG:4326"
            );
        }

        if (update.Position is var (x, y, z))
            update.Position = Transformation.Forward(x, y, z);
        else
            update.Geometry = Transformation.Forward(update.Geometry!);

        var after = BoxOf(update);
        var degrees = file.Space == Space.Geographic ? after : before;
        if (
            _areaOfUse is { } area
            && (file.Space == Space.Geographic || _system!.IsGeographic)
            && before.Magnitude > 0
            && !Reaches(area, degrees)
        )
        {
            string name = (file.Space == Space.Geographic ? _system : _frame.Plane)!.Name;
            file.Warn(
                $"'{update.Key}' lies at ({degrees.MinX:0.##}, {degrees.MinY:0.##}), far outside the area of {name}. "
                    + $"Its axes may be swapped, or it is in another system, which {advice}CODE states."
            );
            _areaOfUse = null;
        }
        return after;
    }

    private CoordinateSystem? SystemOf(LayerView layer, string? stated)
    {
        var own = stated is null ? null : _frame.Parse(stated);
        if (!file.Options.Systems.TryGetValue(layer.Name, out string? text))
        {
            if (own is null && stated is not null && (!SystemText.IsWkt(stated) || file.Space == Space.Geographic))
            {
                file.Warn(
                    $"its coordinate system, {Cell.OfText(stated).Quoted()}, is none that is known, "
                        + $"so its coordinates are taken as they are. State it with --crs {layer.Name}=CODE."
                );
            }

            return own;
        }

        var given = _frame.Parse(text)!;
        if (own?.IsSameAs(given) == false)
            file.Warn($"it says that it is in {own.Name}, but is read as {given.Name}, as --crs asks.");
        return given;
    }

    private CoordinateSystem? SystemOfDegrees(LayerView layer)
    {
        if (!_frame.HasUnit)
            return file.Space == Space.Geographic ? _frame.Parse(SystemText.Wgs84) : _system;
        if (_frame.Plane is not null)
            return _frame.Parse(SystemText.Wgs84);

        file.Warn(
            $"the columns for '{layer.Name}' seem to hold degrees, but no layer states a plane to bring them to, "
                + "so they are taken as lengths. Write 'space geographic', or add --crs CODE."
        );
        return null;
    }
}

using System.Runtime.CompilerServices;
using NetTopologySuite.Geometries;
using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>A layer's geometry by slot: columns of coordinates for points, prepared shapes for everything else.</summary>
internal sealed class GeometryColumns(ShapeKind kind, Space space, HotColumns hot) : IBoxSource
{
    private double[] _x = [],
        _y = [],
        _z = [];
    private Shape?[] _shapes = [];

    /// <summary>The user's own objects. A point layer has this column only once it has been given one.</summary>
    private Geometry?[]? _originals;

    private int _capacity;

    public ShapeKind Kind => kind;

    public Space Space => space;

    public bool IsGeographic { get; } = space == Space.Geographic;

    public bool HoldsPoints { get; } = kind.IsPoint();

    /// <summary>NaN for an empty point or an unused slot.</summary>
    public double[] X => _x;

    public double[] Y => _y;

    /// <summary>Empty in a flat layer.</summary>
    public double[] Z => _z;

    /// <summary>Null until a shape has been replaced.</summary>
    public SpareShapes? Spares { get; private set; }

    public int InvalidCount { get; private set; }

    /// <summary>For a host that never asks for its own objects back. Those that a flat shape can make again are then let go.</summary>
    public bool DropsPlainOriginals { get; set; }

    /// <summary>The slot of a polygon that is past repair, or -1.</summary>
    public int FindTangle() => InvalidCount == 0 ? -1 : Array.FindIndex(_shapes, shape => shape is { Given.IsTangled: true });

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Figure PointAt(int slot) => new(new Vertex3(_x[slot], _y[slot], 0));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Figure Point3DAt(int slot) => new(new Vertex3(_x[slot], _y[slot], _z[slot]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Figure ShapeAt(int slot) => new(_shapes[slot]!);

    /// <summary>The slot's shape, for whoever will still read it after the layer is next edited.</summary>
    public Shape? Keep(int slot)
    {
        _shapes[slot]?.IsKept = true;
        return _shapes[slot];
    }

    public Figure FigureAt(int slot) =>
        !HoldsPoints ? ShapeAt(slot)
        : kind == ShapeKind.Point ? PointAt(slot)
        : Point3DAt(slot);

    public Geometry? OriginalAt(int slot) => _originals?[slot];

    public Geometry GeometryAt(int slot) =>
        OriginalAt(slot) ?? (HoldsPoints ? null : _shapes[slot]!.Geometry) ?? GeometryOf(LastShapeAt(slot));

    public LastShape LastShapeAt(int slot) =>
        new(OriginalAt(slot), HoldsPoints ? FigureAt(slot).Position : new(_shapes[slot]?.Floor ?? 0, _shapes[slot]?.Ceiling ?? 0, 0));

    public Geometry GeometryOf(in LastShape last)
    {
        var (x, y, z) = last.Numbers;
        return last.Original
            ?? (
                HoldsPoints
                    ? ShapeParts.Factory.CreatePoint(kind == ShapeKind.Point ? new Coordinate(x, y) : new CoordinateZ(x, y, z))
                    : FigureFactory.EmptyOf(kind)
            );
    }

    /// <summary>The shape as it was last given, whatever has been done to the user's object since.</summary>
    public byte[] WkbAt(int slot)
    {
        var shape = _shapes[slot]!;
        if (shape.GivenWkb is { } kept)
            return kept;

        var rebuilt = (shape.IsPlain ? PlainShapes.PartsOf(shape) : shape.Layout?.PartsOf(shape))?.ToGeometry() ?? GeometryAt(slot);
        return Wkb.Write(
            OriginalAt(slot) is MultiPolygon && rebuilt is Polygon only ? ShapeParts.Factory.CreateMultiPolygon([only]) : rebuilt,
            kind
        );
    }

    /// <summary>Whatever reaches a pole spans every longitude.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Box BoxOf(int slot)
    {
        var box = HoldsPoints ? Box.Around(new(_x[slot], _y[slot])) : _shapes[slot]?.Box ?? Box.Empty;
        return IsGeographic && (box.MaxY == 90 || box.MinY == -90) ? box with { MinX = -180, MaxX = 180 } : box;
    }

    public void Grow(int capacity)
    {
        if (HoldsPoints)
        {
            hot.Resize(ref _x, capacity);
            hot.Resize(ref _y, capacity);
            hot.Resize(ref _z, kind == ShapeKind.Point3D ? capacity : 0);
            _x.AsSpan(_capacity).Fill(double.NaN);
        }
        else
        {
            Array.Resize(ref _shapes, capacity);
        }

        if (_originals is not null)
            Array.Resize(ref _originals, capacity);
        _capacity = capacity;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetPoint(int slot, double x, double y, double z)
    {
        (_x[slot], _y[slot]) = (IsGeographic ? Globe.Wrap(x) : x, y);
        if (_z.Length != 0)
            _z[slot] = z;
        _originals?[slot] = null;
    }

    /// <summary>The slot may be out of range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchPoint(int slot)
    {
        if ((uint)slot >= (uint)_x.Length)
            return;
        Prefetch.Line(ref _x[slot]);
        Prefetch.Line(ref _y[slot]);
    }

    /// <summary>For consecutive slots, with longitudes already between -180 and 180.</summary>
    public void SetPoints(int first, ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> z)
    {
        x.CopyTo(_x.AsSpan(first));
        y.CopyTo(_y.AsSpan(first));
        if (!z.IsEmpty)
            z.CopyTo(_z.AsSpan(first));
        _originals?.AsSpan(first, x.Length).Clear();
    }

    public void Set(int slot, in Figure figure, Geometry? original)
    {
        if (HoldsPoints)
            SetPoint(slot, figure.X, figure.Y, figure.Z);
        else
            SetShape(slot, figure.Shape);
        if (!DropsPlainOriginals && original is not null && figure.Shape is { IsPlain: false, Layout: null } altered)
            altered.GivenWkb = Wkb.Write(original, kind);
        if (DropsPlainOriginals && figure.Shape is { IsPlain: true } && IsFlat(original))
            _originals?[slot] = null;
        else if (original is not null)
            (_originals ??= new Geometry?[_capacity])[slot] = original;
    }

    public void Clear(int slot)
    {
        if (HoldsPoints)
            SetPoint(slot, double.NaN, double.NaN, double.NaN);
        else
            SetShape(slot, null);
        _originals?[slot] = null;
    }

    /// <summary>Whether a point lies in the box, on either side of the antimeridian.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool LiesIn(int slot, in Box box)
    {
        double x = _x[slot],
            y = _y[slot];
        return box.MinY <= y & y <= box.MaxY
            && (
                box.MinX <= x & x <= box.MaxX
                || (IsGeographic && (box.MinX <= x + 360 & x + 360 <= box.MaxX + 1e-12 || box.MinX <= x - 360 & x - 360 <= box.MaxX))
            );
    }

    public void FindPoints(in Box box, Buffer<int> found)
    {
        found.Clear();
        for (int slot = 0; slot < _capacity && !box.IsEmpty; slot++)
        {
            if (LiesIn(slot, box))
                found.Add(slot);
        }
    }

    private static bool IsFlat(Geometry? geometry) =>
        ((geometry as Polygon)?.Shell ?? geometry as LineString)?.CoordinateSequence is { } sequence
        && (sequence.Dimension == 2 || (sequence.Dimension == 3 && double.IsNaN(sequence.GetOrdinate(0, 2))));

    private void SetShape(int slot, Shape? shape)
    {
        InvalidCount += (shape?.Given.Unrepaired is null ? 0 : 1) - (_shapes[slot]?.Given.Unrepaired is null ? 0 : 1);
        if (_shapes[slot] is { } replaced)
            (Spares ??= new()).Offer(replaced);
        _shapes[slot] = shape;
    }
}

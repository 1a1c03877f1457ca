#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>The three parts into which a shape divides the plane.</summary>
internal enum Part
{
    Interior,
    Boundary,
    Exterior,
}

/// <summary>A DE-9IM matrix. Each cell holds the dimension in which a part of the source meets a part of the target, or -1.</summary>
internal readonly record struct Matrix(int Cells)
{
    /// <summary>Where every computation starts: only the exteriors meet.</summary>
    public static Matrix Apart => new(3 << 16);

    public int this[Part source, Part target] => ((Cells >> Shift(source, target)) & 3) - 1;

    public bool Meets(Part source, Part target) => this[source, target] >= 0;

    public bool Intersects =>
        Meets(Part.Interior, Part.Interior)
        || Meets(Part.Interior, Part.Boundary)
        || Meets(Part.Boundary, Part.Interior)
        || Meets(Part.Boundary, Part.Boundary);

    public int SourceDimension =>
        Math.Max(this[Part.Interior, Part.Interior], Math.Max(this[Part.Interior, Part.Boundary], this[Part.Interior, Part.Exterior]));

    public Matrix With(Part source, Part target, int dimension) =>
        new((Cells & ~(3 << Shift(source, target))) | ((dimension + 1) << Shift(source, target)));

    public Matrix AtLeast(Part source, Part target, int dimension) =>
        dimension > this[source, target] ? With(source, target, dimension) : this;

    public Matrix Transposed()
    {
        const int Diagonal = 0b11_00_00_00_11_00_00_00_11,
            Above = 0b00_00_00_11_00_00_00_11_00,
            Corner = 0b11_00_00;
        return new(
            (Cells & Diagonal) | ((Cells & Above) << 4) | ((Cells >> 4) & Above) | ((Cells & Corner) << 8) | ((Cells >> 8) & Corner)
        );
    }

    public override string ToString()
    {
        int cells = Cells;
        return string.Concat(Enumerable.Range(0, 9).Select(cell => "F012"[(cells >> (2 * cell)) & 3]));
    }

    private static int Shift(Part source, Part target) => 2 * (3 * (int)source + (int)target);
}

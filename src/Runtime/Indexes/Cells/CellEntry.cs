namespace TopologyDsl.Indexes;

/// <summary>What a cell holds, packed into one integer with a two-bit tag.</summary>
internal static class CellEntry
{
    /// <summary>The cell is outside every area, or inside just one. The rest of the entry is the list head of that answer.</summary>
    public const int Answer = 0;

    /// <summary>The rest points to a record of the areas that reach the cell, with their edges there.</summary>
    public const int Leaf = 1;

    /// <summary>The rest points to 16 child entries and a cover entry.</summary>
    public const int Node = 2;

    /// <summary>A node whose cover entry lists areas that hold the whole cell, and which its children leave out.</summary>
    public const int CoveredNode = 3;

    public const int Outside = 0;

    /// <summary>In the table: the answer depends on covers further up, so walk down from the top.</summary>
    public const int WalkFromTop = -1;

    public const int CoverIndex = 16;
    public const int NodeLength = 17;

    public static int Tag(int entry) => entry & 3;

    public static bool IsNode(int entry) => (entry & 2) != 0;

    public static int Inside(int area) => (AreaHit.Interior(area) + 1) << 2;

    public static int AreaOf(int answer) => AreaHit.Area((answer >> 2) - 1);

    public static int PointingTo(int offset, int tag) => (offset << 1) | tag;

    public static int Offset(int entry) => (entry >> 2) << 1;
}

/// <summary>An area that a point lies in or on, as one integer that sorts by the area's slot.</summary>
internal static class AreaHit
{
    public static int Interior(int area) => area << 1;

    public static int Boundary(int area) => (area << 1) | 1;

    public static int Area(int hit) => hit >> 1;

    public static bool IsOnBoundary(int hit) => (hit & 1) != 0;
}

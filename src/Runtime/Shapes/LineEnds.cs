namespace TopologyDsl.Shapes;

/// <summary>The places where a shape's lines end, each with the number of ends that meet there.</summary>
internal sealed class LineEnds
{
    private static readonly int[] TwoFree = [1, 1],
        OneJoined = [2];

    private readonly Vertex[] _places;
    private readonly int[] _degrees;

    private LineEnds(Vertex[] places, int[] degrees) => (_places, _degrees) = (places, degrees);

    public static LineEnds None { get; } = new([], []);

    public int Count => _places.Length;

    public Vertex this[int index] => _places[index];

    /// <summary>The ends of one line, written over these if they are as many.</summary>
    public LineEnds MovedTo(Vertex start, Vertex end)
    {
        int[] degrees = start == end ? OneJoined : TwoFree;
        var ends = _degrees == degrees ? this : new(new Vertex[degrees.Length], degrees);
        (ends._places[0], ends._places[^1]) = start.CompareTo(end) < 0 ? (start, end) : (end, start);
        return ends;
    }

    public static LineEnds At(List<Vertex> ends)
    {
        if (ends.Count == 0)
            return None;
        var places = ends.CountBy(end => end).OrderBy(place => place.Key).ToArray();
        return new([.. places.Select(place => place.Key)], [.. places.Select(place => place.Value)]);
    }

    public static bool IsBoundary(int degree, BoundaryRule rule) =>
        rule switch
        {
            BoundaryRule.Mod2 => (degree & 1) == 1,
            BoundaryRule.Endpoint => degree > 0,
            BoundaryRule.Multivalent => degree > 1,
            _ => degree == 1,
        };

    public bool IsBoundaryAt(int index, BoundaryRule rule) => IsBoundary(_degrees[index], rule);

    public bool IsBoundary(Vertex place, BoundaryRule rule) =>
        new ReadOnlySpan<Vertex>(_places).BinarySearch(place) is var index and >= 0 && IsBoundaryAt(index, rule);
}

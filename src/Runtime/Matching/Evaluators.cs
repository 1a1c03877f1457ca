using System.ComponentModel;

namespace TopologyDsl.CompilerServices;

/// <summary>A rule's test on the slots of a candidate pair. The matching loop is specialised on the struct that implements it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IPairEvaluator
{
    /// <summary>The cheap part of the filter, run before the geometry.</summary>
    bool Accepts(int source, int target);

    /// <summary>The geometry. The distance is the pair's threshold, if the rule has one.</summary>
    bool Test(int source, int target, double distance);

    /// <summary>The costly part of the filter, run after the geometry.</summary>
    bool Confirms(int source, int target);
}

/// <summary>A rule's test on a point that the cells have found in or on an area.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IPointInAreaEvaluator
{
    /// <summary>Whether the pair matches.</summary>
    bool Matches(int area, int point, bool onBoundary);

    /// <summary>The filter alone, for pairs that a margin or a swept path brings up.</summary>
    bool PassesFilter(int source, int target);
}

/// <summary>A rule's test on one feature.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IFeatureEvaluator
{
    /// <summary>Whether the feature matches.</summary>
    bool Matches(int feature);
}

/// <summary>For a rule on gaps whose filter measures them. <see cref="IFeatureEvaluator.Matches"/> chooses the polygons.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IGapEvaluator : IFeatureEvaluator
{
    /// <summary>Whether the test mixes the gap's size with fields. It must then hold for one of the polygons round the gap.</summary>
    bool ReadsPolygon { get; }

    /// <summary>Whether the gap is reported.</summary>
    bool Keeps(in Figure gap, int source);
}

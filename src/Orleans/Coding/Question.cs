namespace TopologyDsl.Orleans;

/// <summary>Something to ask of the engines. Each that is asked answers with bytes.</summary>
[GenerateSerializer, Immutable, Alias("topologydsl.question")]
internal abstract record Question;

[GenerateSerializer, Immutable, Alias("topologydsl.question.status")]
internal sealed record StatusQuestion : Question;

/// <param name="Layer">The layer's name.</param>
/// <param name="Id">If set, only this feature.</param>
/// <param name="Boxes">Four numbers for each.</param>
/// <param name="OnlyPositions">As in a <see cref="FeatureQuery"/>.</param>
/// <param name="Shard">For the partitioned layer, the one whose turn it is.</param>
/// <param name="Slot">Where in it to go on.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.question.features")]
internal sealed record FeatureQuestion(string Layer, string? Id, double[] Boxes, bool OnlyPositions, int Shard, int Slot) : Question;

/// <param name="Rule">The rule's name.</param>
/// <param name="Source">Null for any.</param>
/// <param name="Target">Likewise.</param>
/// <param name="AsksWhy">Whether it is for an explanation, and not for the matches.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.question.matches")]
internal sealed record MatchQuestion(string Rule, string? Source, string? Target, bool AsksWhy) : Question;

/// <summary>The engines' answers, with the number of shards that there were.</summary>
[GenerateSerializer, Immutable, Alias("topologydsl.replies")]
internal sealed record Replies(Layout Layout, byte[][] Each);

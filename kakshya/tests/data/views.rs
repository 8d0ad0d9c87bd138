//! Types, views, layouts and insertion.

use glam::{Mat4, Vec2, Vec3, Vec4, vec3};

use crate::*;

#[test]
fn a_matching_view_borrows_and_another_converts_once() {
    let values = vec![1.0f32, 2.0];
    let place = values.as_ptr();
    let mut data = Data::from(values);
    assert_eq!(data.view::<f32>().unwrap().as_ptr(), place);
    assert!(std::ptr::eq(data.view::<u16>().unwrap(), data.view::<u16>().unwrap()));
    data.insert(1, &[300u32]).unwrap();
    assert_eq!(data.view::<u16>().unwrap(), [1, 300, 2]);
    assert_eq!(
        data.view::<u8>().unwrap_err().to_string(),
        "element 1: 300.0 is out of the range of u8"
    );
    assert_eq!(data.view::<Complex64>().unwrap()[2], Complex64::new(2.0, 0.0));
}

#[test]
fn vectors_spread_into_numbers_matrices_and_bytes() {
    let points = Data::from(vec![vec3(1.0, 2.0, 3.0), vec3(4.0, 5.0, 6.0)]);
    assert_eq!(points.view::<u8>().unwrap(), [1, 2, 3, 4, 5, 6]);
    assert!(points.view::<Vec2>().is_err() && points.view::<Complex32>().is_err());
    let matrix = points.matrix::<f64>().unwrap();
    assert_eq!((matrix.shape(), matrix[(1, 0)], matrix[(0, 2)]), ((2, 3), 4.0, 3.0));
    let (bytes, format) = points.gpu_bytes();
    assert_eq!(
        (bytes.len(), format),
        (24, GpuFormat { component: Component::F32, components: 3, stride: 12 })
    );

    let numbers = Data::from(Mat4::IDENTITY.to_cols_array().map(f64::from).to_vec());
    assert_eq!(
        (numbers.view::<Mat4>().unwrap(), numbers.view::<Vec4>().unwrap()[3]),
        (&[Mat4::IDENTITY][..], Vec4::W)
    );
    assert!(numbers.view::<Vec3>().is_err());
}

#[test]
fn what_does_not_fit_is_refused_and_changes_nothing() {
    assert!(
        Data::new(vec![0u8; 5], Modality::Audio, [(Role::Time, 2), (Role::Channel, 2)]).is_err()
    );
    assert!(
        Data::new(vec![0u8; 0], Modality::Tensor, [(Role::X, 1 << 40), (Role::Y, 1 << 40)])
            .is_err()
    );
    let mut planar =
        Data::new(vec![1u8, 2, 5, 6], Modality::Audio, [(Role::Channel, 2), (Role::Time, 2)])
            .unwrap();
    assert!(
        planar.insert(3, &[0u8; 2]).is_err()
            && planar.insert(0, &[0u8]).is_err()
            && planar.insert(0, &[0.0, -1.0]).is_err()
    );
    planar.insert(2, &[3u8, 4, 7, 8]).unwrap();
    assert_eq!(
        (planar.view::<u8>().unwrap(), planar.shape().layout()),
        (&[1, 2, 3, 4, 5, 6, 7, 8][..], Layout::Planar)
    );
    assert!(planar.with_rate(0.0).is_err());
}

#[test]
fn conversion_judges_each_value() {
    let lost =
        |converted: Result<Converted<f32>, OutOfRange>| converted.ok().map(|it| it.lost_precision);
    let reals = [0.1, 0.25, 1e300, f64::INFINITY, f64::NAN].map(|x| lost(try_convert(x)));
    assert_eq!(reals, [Some(true), Some(false), None, Some(false), Some(false)]);
    assert_eq!(
        [1 << 24, (1u32 << 24) + 1].map(|x| lost(try_convert(x))),
        [Some(false), Some(true)]
    );
    assert_eq!(
        [0.0, 1.0].map(|im| lost(try_convert(Complex32::new(1.0, im)))),
        [Some(false), Some(true)]
    );
    assert!([-1.0, f32::NAN, 5e9].iter().all(|&x| try_convert::<u32>(x).is_err()));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_conversion_is_lossless_exactly_when_it_comes_back(x in prop_oneof![any::<f64>(), (0..70_000u32).prop_map(f64::from)]) {
        fn check<T: Number>(x: f64) -> bool {
            try_convert::<T>(x).ok().is_none_or(|there| (try_convert::<f64>(there.value).unwrap().value == x) != there.lost_precision)
        }
        prop_assert!(check::<f32>(x) && check::<u8>(x) && check::<u16>(x) && check::<u32>(x) && check::<Complex32>(x));
    }

    #[test]
    fn views_and_layouts_come_back(height in 0..4usize, width in 1..4usize, channels in 1..4usize, first: u16) {
        let values: Vec<u16> = (0..height * width * channels).map(|n| first.wrapping_add(n as u16)).collect();
        let data = Data::new(values.clone(), Modality::Image, [(Role::Y, height), (Role::X, width), (Role::Channel, channels)]).unwrap();
        let wide = Data::from(data.view::<Complex32>().unwrap().to_vec());
        prop_assert_eq!(wide.view::<u16>().unwrap(), values);
        let planar = data.to_layout(Layout::Planar);
        prop_assert_eq!(planar.reverse().to_layout(Layout::Interleaved), data.reverse());
        prop_assert_eq!(planar.to_layout(Layout::Interleaved), data);
    }
}
